"""The equilibrium, which `measure` declares. For agents, `settling` moves the window on while `drift` finds a drift."""
