/* The C half of attributes.f90. */
#include <mpi.h>

/* The forms of a value, as attributes.f90 numbers them. */
enum { from_c = 1, from_mpi1, from_mpi2 };

static int form_in_callbacks;
static MPI_Aint last_deleted;

static MPI_Aint number_in(void* value, int form) {
  if (form == from_mpi1) return *(int*)value;
  return form == from_mpi2 ? *(MPI_Aint*)value : (MPI_Aint)value;
}

static int add_one(MPI_Comm comm, int key, void* state, void* value, void* copy, int* keep) {
  (void)comm, (void)key, (void)state;
  *(void**)copy = (void*)(number_in(value, form_in_callbacks) + 1);
  *keep = 1;
  return MPI_SUCCESS;
}

static int remember(MPI_Comm comm, int key, void* value, void* state) {
  (void)comm, (void)key, (void)state;
  last_deleted = number_in(value, form_in_callbacks);
  return MPI_SUCCESS;
}

void c_make_keys_(MPI_Fint* duplicating, MPI_Fint* adding) {
  MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, duplicating, NULL);
  MPI_Comm_create_keyval(add_one, remember, adding, NULL);
}

void c_expect_(const MPI_Fint* form) { form_in_callbacks = *form; }

MPI_Aint c_last_deleted_(void) { return last_deleted; }

void c_set_(const MPI_Fint* comm, const MPI_Fint* key, const MPI_Aint* value) {
  MPI_Comm_set_attr(MPI_Comm_f2c(*comm), *key, (void*)*value);
}

MPI_Aint c_get_(const MPI_Fint* comm, const MPI_Fint* key, const MPI_Fint* form) {
  void* value = NULL;
  int found = 0;
  MPI_Comm_get_attr(MPI_Comm_f2c(*comm), *key, &value, &found);
  return found ? number_in(value, *form) : 0;
}

MPI_Aint c_get_of_type_(const MPI_Fint* type, const MPI_Fint* key) {
  void* value = NULL;
  int found = 0;
  MPI_Type_get_attr(MPI_Type_f2c(*type), *key, &value, &found);
  return found ? number_in(value, from_mpi2) : 0;
}
