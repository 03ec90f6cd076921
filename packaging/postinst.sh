#!/bin/sh
# Builds the driver for each kernel that has its headers. It loads nothing.
set -e
if [ "$1" = configure ]; then
  /usr/lib/dkms/common.postinst pms @PROJECT_VERSION@ "" "" "$2"
fi
