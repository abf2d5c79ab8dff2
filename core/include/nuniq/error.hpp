#pragma once

#include <stdexcept>
#include <string>

namespace nuniq {

/// The base of every exception that nuniq throws. The message names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A wrong call: a parameter out of range, options that contradict each other, an unknown column.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// Malformed input or a damaged sketch. For input, the message has the file and line.
class DataError : public Error {
 public:
  using Error::Error;
};

/// The operating system refused a read or a write.
class IoError : public Error {
 public:
  explicit IoError(const std::string& message, int code = 0) : Error(message), code_(code) {}

  /// The value of `errno`, or 0.
  int code() const { return code_; }

 private:
  int code_;
};

/// Two sketches that cannot be combined. Both are left as they were.
class MergeError : public Error {
 public:
  using Error::Error;
};

/// The work needs more memory than it is allowed, or a counter would overflow.
class LimitError : public Error {
 public:
  using Error::Error;
};

}  // namespace nuniq
