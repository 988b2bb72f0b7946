"""The game that all models share: its chances, the times of messages, and the initial numbers of agents."""
