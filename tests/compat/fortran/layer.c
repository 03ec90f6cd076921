/* A library for plugin_host.py: it starts MPI from C, and is a profiling layer for Fortran. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

void pmpi_allreduce_(void*, void*, MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*);
void pmpi_recv_(void*, MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*);
void pmpi_waitall_(MPI_Fint*, MPI_Fint*, MPI_Fint*, MPI_Fint*);

static int sums, ignored_statuses;

void mpi_allreduce_(void* terms, void* result, MPI_Fint* count, MPI_Fint* type, MPI_Fint* op,
                    MPI_Fint* comm, MPI_Fint* code) {
  ++sums;
  pmpi_allreduce_(terms, result, count, type, op, comm, code);
}

void mpi_recv_(void* data, MPI_Fint* count, MPI_Fint* type, MPI_Fint* source, MPI_Fint* tag,
               MPI_Fint* comm, MPI_Fint* status, MPI_Fint* code) {
  ignored_statuses += status == MPI_F_STATUS_IGNORE;
  pmpi_recv_(data, count, type, source, tag, comm, status, code);
}

void mpi_waitall_(MPI_Fint* count, MPI_Fint* requests, MPI_Fint* statuses, MPI_Fint* code) {
  ignored_statuses += statuses == MPI_F_STATUSES_IGNORE;
  pmpi_waitall_(count, requests, statuses, code);
}

void plugin_start_in_c(void) { MPI_Init(NULL, NULL); }

/* After each plugin_check of a library that is linked to this one. */
void plugin_check_layer(void) {
  if (sums != 1 || ignored_statuses != 2) {
    fprintf(stderr, "the layer saw %d sums and %d ignored statuses\n", sums, ignored_statuses);
    exit(1);
  }
  sums = ignored_statuses = 0;
}
