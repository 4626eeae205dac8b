"""The pyqtgraph views of the plan, their items, and the protocol that a tool follows."""
