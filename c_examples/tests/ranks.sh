#!/bin/sh
# Runs near_field_mpi on one rank and on two, on this machine only, and compares their entries.
# Usage: ranks.sh MPIEXEC PROGRAM
set -eu
directory=$(mktemp -d)
trap 'rm -rf "$directory"' EXIT
cp "$2" "$directory/program"
cd "$directory"

# Open MPI does not run as root, which is the only user in many containers.
unprivileged=
if [ "$(id -u)" = 0 ]; then
  chown -R 65534:65534 .
  unprivileged="setpriv --reuid=65534 --regid=65534 --clear-groups"
fi
export HOME="$directory" TMPDIR="$directory"
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=127.0.0.0/8

status=0
for ranks in 1 2; do
  $unprivileged "$1" -host localhost:2 -n $ranks ./program entries.$ranks >log || status=$?
  cat log
  [ $status = 0 ]
  # A launcher from another MPI would start two programs of one rank each.
  grep -qx "ranks: $ranks" log
done
cmp entries.1 entries.2
