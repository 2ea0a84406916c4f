#!/bin/bash
# One run over as many allocations as it takes:  sbatch slurm/requeue.sh job.yaml DIRECTORY
#SBATCH --job-name=hpcpimc
#SBATCH --ntasks=24
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

# Load your site's MPI here, and activate the environment that holds hpcpimc.

# The run stops by itself before the allocation ends, so it needs no signal. An error ends the job
# here, and so does scancel, whose TERM kills this shell.
trap : USR1                       # if the site sends one, it must not
unset "${!SLURM_ARRAY_@}"         # of an array from which this job was submitted
mpirun -n "$SLURM_NTASKS" python -m hpcpimc "$1" --output "$2" || exit

python -m hpcpimc status "$2"
code=$?
[ $code -eq 3 ] || exit $code    # 3: stopped, and not yet finished
scontrol requeue "$SLURM_JOB_ID"
