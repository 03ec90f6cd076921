# Packs the finished portable build. It needs no other package, has none of another MPI's files, and
# takes no part in conda-forge's choice of one `mpi` for an environment.
package:
  name: pms-mpi
  version: ${{ env.get("PMS_VERSION") }}

build:
  string: portable_0
  script:
    content: cp -a "$PMS_PREFIX/." "$PREFIX"
    env:
      PMS_PREFIX: ${{ env.get("PMS_PREFIX") }}
  dynamic_linking:
    binary_relocation: false
  prefix_detection:
    ignore: true

requirements:
  run:
    - __glibc >=2.17

about:
  summary: MPI for lattice codes on a torus
  license: MIT
