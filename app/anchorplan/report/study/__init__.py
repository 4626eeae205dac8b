"""The paper's study, redone on a stand-in for its room."""
