"""The game itself, whoever plays it: the rule, the messages, when they are sent, and who starts where."""
