"""From stored blocks to results with error bars. It needs no MPI."""
