#!/bin/bash
# One run in one allocation:  sbatch slurm/single.sh job.yaml
# It stops at a checkpoint before its time is up. Submit it again to go on.
#SBATCH --job-name=hpcpimc
#SBATCH --ntasks=24
#SBATCH --time=04:00:00

# Load your site's MPI here, and activate the environment that holds hpcpimc.

mpirun -n "$SLURM_NTASKS" python -m hpcpimc "$1"
