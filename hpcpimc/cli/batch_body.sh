# After scancel, Open MPI would kill the ranks within 2 s. It waits twice this long instead.
export OMPI_MCA_odls_base_sigkill_timeout=${OMPI_MCA_odls_base_sigkill_timeout:-10}

# The run stops by itself before the allocation ends. Signals reach this shell; pass them on.
run= signalled= ended= requeued=
stop() { signalled=1 woken=1; [ -z "$run" ] || kill -USR1 "$run" 2> /dev/null; }
stops='USR1 USR2 HUP INT QUIT ALRM XCPU'
trap stop $stops
trap 'ended=1; stop' TERM

# A job that was cancelled gets TERM, and must not come back.
requeue() {
    for pause in 0 5 15; do  # the controller may be busy
        sleep $pause
        [ -z "$ended" ] || { requeue_if_out_of_time; exit 0; }
        scontrol requeue "$job" && exit 0
    done
    exit 1
}

# TERM also comes at the time limit. That job does come back, unless it has got nowhere.
progress() { [ ! -d "$directory" ] || "${hpcpimc[@]}" status "$directory" 2>&1 | sed 's/.*; //'; }
requeue_if_out_of_time() {
    [ -z "$requeued" ] &&  # only once, lest it undo a later scancel
        [ "$(squeue --noheader --states=all --format=%r --jobs="$job")" = TimeLimit ] &&
        [ "$(progress)" != "$before" ] && scontrol requeue "$job" && requeued=1
}

# Returns once the run in $directory is finished. Else it requeues, but never after an error.
finish() {
    before=$(progress)
    [ -z "$signalled" ] || requeue
    "$@" &
    run=$!
    [ -z "$signalled" ] || stop
    while woken=; wait $run; code=$?; [ -n "$woken" ]; do
        [ -z "$ended" ] || requeue_if_out_of_time
    done
    run=
    if [ $code -eq 0 ]; then
        "${hpcpimc[@]}" status "$directory" && return
        code=$?
        [ $code -ne 3 ] || requeue  # it has stopped cleanly
    fi
    # A signal may also kill the launcher or a rank, as it starts or ends.
    [ $code -le 128 ] || [[ " $stops " != *" $(kill -l $code 2> /dev/null) "* ]] || signalled=1
    [ -n "$signalled" ] || exit $code
    requeue
}
