#!/bin/sh
# The executor runs its cancel command as one word, without a shell.
exec "$PHYLOBCG_PYTHON" -m phylobcg.study.cluster cancel "$@"
