// The vector kernels' vocabulary. A source file that Highway compiles once for each target includes
// this after hwy/foreach_target.h. So none of the files in this folder has an include guard, and
// they are included only from here, in this order.
//
// Every lane does the same arithmetic whatever the other lanes hold, and contraction is off. That
// is what makes a result independent of the layout.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <numbers>
#include <utility>

#include "lattice/sum.hpp"
#include "lattice/theory.hpp"

HWY_BEFORE_NAMESPACE();
namespace lattice::HWY_NAMESPACE {

// clang-format off
#include "lattice/simd/complex.hpp"
#include "lattice/simd/matrix.hpp"
#include "lattice/simd/view.hpp"
#include "lattice/simd/random.hpp"
#include "lattice/simd/group.hpp"
#include "lattice/simd/path.hpp"
#include "lattice/simd/gauge.hpp"
// clang-format on

}  // namespace lattice::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
