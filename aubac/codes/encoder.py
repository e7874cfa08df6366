"""From messages to codewords, for any parity-check matrix."""

import numpy as np
from numpy.typing import ArrayLike

from aubac.circuit import Circuit, circuit_of, complete
from aubac.errors import InputError
from aubac.gf2 import eliminate_all
from aubac.inputs import Bits, Indices, Matrix, MatrixLike, as_bits, as_matrix


def encoding_circuit(H: Matrix) -> tuple[Indices, Circuit]:
    """The information positions, and the circuit that computes the other bits from them."""
    elimination = eliminate_all(H)
    is_information = np.ones(H.shape[1], dtype=bool)
    is_information[elimination.columns] = is_information[elimination.core_columns] = False
    return np.flatnonzero(is_information), circuit_of(H, elimination)


class Encoder:
    """A systematic encoder for the code {x : Hx = 0 modulo 2}.

    H may have dependent or empty rows, and needs no triangular part.

    Attributes:
        length: n, the number of columns.
        dimension: n - rank, the number of bits in a message.
        information_positions: The columns in which a codeword shows its message.

    Example:
        >>> encoder = Encoder([[1, 1, 0], [0, 1, 1], [1, 0, 1]])
        >>> encoder.dimension
        1
        >>> encoder.encode([[0], [1]]).tolist()
        [[0, 0, 0], [1, 1, 1]]
    """

    def __init__(self, H: MatrixLike) -> None:
        self.information_positions, self._circuit = encoding_circuit(as_matrix(H))
        self.length = self._circuit.width
        self.dimension = len(self.information_positions)

    def encode(self, messages: ArrayLike) -> Bits:
        """The codeword of one message, or a codeword for each row of a batch."""
        bits = as_bits(messages, "a message")
        if bits.ndim == 0 or bits.shape[-1] != self.dimension:
            raise InputError(
                f"a message of this code has {self.dimension} bits, "
                f"but the array has shape {bits.shape}"
            )
        words = np.zeros((*bits.shape[:-1], self.length), dtype=np.uint8)
        words[..., self.information_positions] = bits
        complete(self._circuit, words.reshape(-1, self.length))
        return words
