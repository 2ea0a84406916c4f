#!/bin/bash
# An array:  sbatch slurm/array.sh job.yaml
# Each index runs one task of the job's scan, or one independent repeat if it has no scan.
# `hpcpimc check job.yaml` counts the tasks; %4 lets four run at once.
# Most sites refuse an index above 1000. `hpcpimc slurm` fits more tasks into such an array.
#SBATCH --job-name=hpcpimc
#SBATCH --array=0-9%4
#SBATCH --ntasks=24
#SBATCH --time=04:00:00

# Load your site's MPI here, and activate the environment that holds hpcpimc.

mpirun -n "$SLURM_NTASKS" python -m hpcpimc "$1"
