"""What users stored with a release still opens."""

import base64
import pickle
import zlib
from fractions import Fraction

from tests.oracles import assert_certifies

# Release 0.1: a quantity whose polynomial is the derivative of 4p^3 - 3p^4, and the value of the latter at 1/3.
STORED = """
eNqNUc1qGzEQ9trrrmtMm0B+LoZe3UO2yROUJoGAFUrSQm8laNdaS2RXsrVaJw4EkkMMKXPz9AX6Cr327sdypxts04PBYmBmpPm+mfn04P/8Xa2UB97Z
2FhxJW557MJhwbVTTol8EY4RGpeLcIpwsKa8JxKlKTQ6D53lOk+MzXKE5qmwasSdGgmCv3/Ee4S60lpYhA8bcMUmi5TmZYJQ+1pkC5oO+KlIHEJnIxor
CO+fkF8ReCNkPnjXyGrgWWTVIoK6VX3pUL6G4MKaXhG7Zb18I2vQPDc3wh6bQvdWD42NdOFp31jlZHZEunxaJUuaHebLXVaTe6wK9dTEPEVoxYbUiknA
8jP8XN0J/AyBFbyndB8hcFJQ6wxp+FcJtTck7VaSKu1CNx7QDEk2GBKydFNkHqtO8AuVy33asnFCozmad/U9I54WAuUBqzDvX2UeETU17msCF1EePdEl
tNds/IKG+rfSl6Qd5n3Hzo/WsD1bWND9NZ/PJ9gNKpWt7qSMBXsL24fh0f8Hzz7+Gc7aZM8OowmGfwFMCBNX
"""


def test_pickles_of_the_first_release():
    quantity, value = pickle.loads(zlib.decompress(base64.b64decode(STORED)))
    assert_certifies(quantity.evaluate("1/2"), Fraction(3, 2))
    assert_certifies(value, Fraction(1, 9))
