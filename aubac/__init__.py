"""LDPC codes for the two-user asynchronous unsourced binary adder channel."""

from aubac.channel import delay_of as delay_of
from aubac.channel import joint_matrix as joint_matrix
from aubac.channel import transmit as transmit
from aubac.codes.encoder import Encoder as Encoder
from aubac.decoding import Decoding as Decoding
from aubac.decoding import decode as decode
from aubac.errors import InputError as InputError
from aubac.errors import OrderNotFound as OrderNotFound
from aubac.gf2 import rank as rank
from aubac.ordering.reordering import Reordering as Reordering
from aubac.peeling import peel as peel
from aubac.simulation import Simulation as Simulation
from aubac.simulation import draw_frames as draw_frames
from aubac.simulation import simulate as simulate

__version__ = "0.1.0"
