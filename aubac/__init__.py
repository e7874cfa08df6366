"""LDPC codes for the two-user asynchronous unsourced binary adder channel."""

from aubac.analysis.bounds import distance_bound as distance_bound
from aubac.analysis.bounds import fewest_distances as fewest_distances
from aubac.analysis.bounds import rate_bound as rate_bound
from aubac.analysis.degree_one import has_degree_one_set as has_degree_one_set
from aubac.analysis.distances import FourSet as FourSet
from aubac.analysis.distances import count_4sets as count_4sets
from aubac.analysis.distances import degree_one_columns as degree_one_columns
from aubac.analysis.distances import degree_one_per_check as degree_one_per_check
from aubac.analysis.distances import distance_multiset as distance_multiset
from aubac.analysis.distances import find_4sets as find_4sets
from aubac.analysis.distances import is_4set_free as is_4set_free
from aubac.analysis.stopping import IncompleteSearchWarning as IncompleteSearchWarning
from aubac.analysis.stopping import StoppingSets as StoppingSets
from aubac.analysis.stopping import stopping_sets as stopping_sets
from aubac.analysis.stopping_search import StoppingSet as StoppingSet
from aubac.campaign import read_results as read_results
from aubac.campaign import run_campaign as run_campaign
from aubac.channel import delay_of as delay_of
from aubac.channel import joint_matrix as joint_matrix
from aubac.channel import transmit as transmit
from aubac.codes.encoder import Encoder as Encoder
from aubac.codes.ensembles import ENSEMBLE_1 as ENSEMBLE_1
from aubac.codes.ensembles import ENSEMBLE_2 as ENSEMBLE_2
from aubac.codes.ensembles import ENSEMBLE_3 as ENSEMBLE_3
from aubac.codes.ensembles import Ensemble as Ensemble
from aubac.codes.peg import peg as peg
from aubac.codes.random import even_rcc as even_rcc
from aubac.codes.random import rcc as rcc
from aubac.decoding import Decoding as Decoding
from aubac.decoding import decode as decode
from aubac.errors import InputError as InputError
from aubac.errors import OrderNotFound as OrderNotFound
from aubac.gf2 import rank as rank
from aubac.ordering.nested import nest_pairs as nest_pairs
from aubac.ordering.optimizer import OptimizedOrder as OptimizedOrder
from aubac.ordering.optimizer import optimize_order as optimize_order
from aubac.ordering.placement import remove_4sets as remove_4sets
from aubac.ordering.placement import remove_degree_one_sets as remove_degree_one_sets
from aubac.ordering.reordering import Reordering as Reordering
from aubac.peeling import peel as peel
from aubac.simulation import Simulation as Simulation
from aubac.simulation import draw_frames as draw_frames
from aubac.simulation import simulate as simulate

__version__ = "0.1.0"
