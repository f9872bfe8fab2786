/// \file
/// What a flight task is made of: parameters, ports, events and commands. The last three are
/// members that register with their task as it is built.
#pragma once

#include "core/port.hpp"
#include "core/task_base.hpp"
