// The buffers of one call of mpi_f08, as C takes them.
//
// A contiguous array is passed on as it is. A section with gaps either gets a datatype that skips
// them, or is copied. A datatype serves wherever the buffer has a count and a datatype of its own.
// Collectives get a copy, since their displacements and operators apply to contiguous elements.
#pragma once

#include <exception>
#include <memory>
#include <vector>

#include "fortran/descriptor.hpp"
#include "mpi.h"

namespace pms::fortran {

// Until when the library uses the buffers.
enum class Until : std::uint8_t { return_of_call, completion, later };
enum class Access : std::uint8_t { read, write };

struct TypedBuffer {
  void* address;
  MPI_Count count;
  MPI_Datatype type;
};

class SectionCopies;

// No method throws. After the first failure, has_failed() is true and the call must not be made.
class ChoiceBuffers {
 public:
  // `marks_temporaries` says that the compiler gives lower bounds of 0 only to its own copies.
  ChoiceBuffers(Until until, bool marks_temporaries);
  ChoiceBuffers(const ChoiceBuffers&) = delete;
  ChoiceBuffers& operator=(const ChoiceBuffers&) = delete;
  // Writes back the copies that no request has taken.
  ~ChoiceBuffers();

  TypedBuffer typed(const ArrayDescriptor& array, Access access, MPI_Count count, MPI_Fint type);
  TypedBuffer partitioned(const ArrayDescriptor& array, int partitions, MPI_Count count,
                          MPI_Fint type);
  void* copied(const ArrayDescriptor& array, Access access);
  // For memory that the library takes over.
  void* contiguous(const ArrayDescriptor& array);
  // For an atomic operation.
  void* one_element(const ArrayDescriptor& array, MPI_Fint type);
  void* first_element(const ArrayDescriptor& array);
  void check_kind(const ArrayDescriptor& array, MPI_Count count, MPI_Fint type);

  bool has_failed() const { return failure_ != nullptr; }
  // Each passes the failure to the object's error handler, and returns its code.
  int report_on_comm(const char* call, MPI_Comm comm = {}) const;
  int report_on_win(const char* call, MPI_Win win) const;
  int report_on_session(const char* call, MPI_Session session) const;

  // The request that the call has made takes the copies. Returns whether there were any.
  bool leave_to(MPI_Fint request);

 private:
  template <class Body>
  void attempt(Body body);
  template <class Select>
  TypedBuffer retyped(const ArrayDescriptor& array, Access access, TypedBuffer given,
                      Select select);
  bool is_lost_too_soon(const ArrayDescriptor& array) const;
  void* copy_of(const ArrayDescriptor& array, Access access);

  Until until_;
  bool marks_temporaries_;
  std::exception_ptr failure_;
  std::vector<MPI_Datatype> types_;
  std::unique_ptr<SectionCopies> copies_;
};

}  // namespace pms::fortran
