"""What each role has on the virtual board besides the inertial sensor: `fit(board, tapes)`."""
