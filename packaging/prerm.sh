#!/bin/sh
set -e
if [ -n "$(dkms status -m pms -v @PROJECT_VERSION@)" ]; then
  dkms remove -m pms -v @PROJECT_VERSION@ --all
fi
