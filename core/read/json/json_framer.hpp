#pragma once

#include <memory>
#include <string>

#include <nuniq/diagnostic.hpp>

#include "core/read/text/framer.hpp"

namespace nuniq {

/// Finds the records of JSON that is not one object a line: the values at the top, the elements of
/// an array there, or with a `path` such as "Records", the elements of the array that it leads to.
/// It checks what lies between the records. Of other members it checks only that they end. If
/// the path leads nowhere, it throws a `UsageError` with the given message.
///
/// Of two equal keys on the path, the last counts. So the first 4 MiB of an object's records are
/// held back until the object ends, and an equal key that comes later than that is a fault. If
/// there are several such objects, each one without any element gives an empty record.
std::unique_ptr<Framer> make_json_framer(const std::string& path, const Diagnostic& if_absent);

}  // namespace nuniq
