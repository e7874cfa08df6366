"""LDPC codes for the two-user asynchronous unsourced binary adder channel."""

from aubac.errors import InputError as InputError
from aubac.errors import OrderNotFound as OrderNotFound
from aubac.ordering.reordering import Reordering as Reordering

__version__ = "0.1.0"
