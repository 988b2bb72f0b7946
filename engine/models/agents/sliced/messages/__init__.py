"""The delivery of a message in all lanes, with one module for each way in which the lanes share their random numbers.

Each has a class with two methods. `restrict_to` says which lanes are still wanted. `broadcast` returns the part that
delivers one event to the `Hearers`.
"""
