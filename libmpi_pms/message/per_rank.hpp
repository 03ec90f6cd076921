#pragma once

#include "fabric/per_rank.hpp"
