"""Error bars for correlated series, by blocking and the jackknife. It knows no physics."""
