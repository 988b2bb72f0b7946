"""The parts of a picture for print. They need matplotlib."""
