/* The extensions of Open MPI that programs look for. PMS-MPI does not take buffers on a GPU. */
#ifndef PMS_MPI_EXT_H
#define PMS_MPI_EXT_H

#ifdef __cplusplus
extern "C" {
#endif

#define OMPI_HAVE_MPI_EXT 1
#define OMPI_HAVE_MPI_EXT_CUDA 1
#define OMPI_HAVE_MPI_EXT_ROCM 1
#define MPIX_CUDA_AWARE_SUPPORT 0
#define MPIX_ROCM_AWARE_SUPPORT 0

/* Both return 0. */
__attribute__((visibility("default"))) int MPIX_Query_cuda_support(void);
__attribute__((visibility("default"))) int MPIX_Query_rocm_support(void);

#ifdef __cplusplus
}
#endif

#endif
