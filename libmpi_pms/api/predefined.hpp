// Makes the objects behind the standard's predefined handles.
#pragma once

#include "api/objects.hpp"

namespace pms::api {

void predefine_handles(Messenger& messenger);

// Also for the datatypes that a face adds.
void define_type(MPI_Datatype handle, const char* name, const DatatypePtr& map,
                 Element element = Element::opaque);

}  // namespace pms::api
