"""From ideal taps to integers: scaling, rounding, searches and error analysis."""
