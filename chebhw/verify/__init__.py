"""The bit-true model, the stimuli and the simulators that hold the hardware to it."""
