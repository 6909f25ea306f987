"""Are firms born different, or do they become different?"""

__version__ = "0.1.0"
