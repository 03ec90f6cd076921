// Makes the objects behind the standard's predefined handles.
#pragma once

#include <array>

#include "api/objects.hpp"

namespace pms::api {

void predefine_handles(Messenger& messenger);

// The datatypes that MPI_MAXLOC and MPI_MINLOC take.
struct PairType {
  MPI_Datatype handle;
  const char* name;
  MPI_Datatype value, location;
  Element element;
};
std::array<PairType, 9> pair_types();

// Also for the datatypes that a face adds.
void define_type(MPI_Datatype handle, const char* name, const DatatypePtr& map,
                 Element element = Element::opaque);

}  // namespace pms::api
