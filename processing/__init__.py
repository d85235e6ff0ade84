"""The Processing provider, its algorithms and the engine behind them."""
