#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include <nuniq/diagnostic.hpp>

namespace nuniq {

/// There is one for each class below. The numbers never change.
enum class ErrorCode { other = 1, usage = 2, data = 3, io = 4, merge = 5, limit = 6, type = 7 };

/// The base of every exception that nuniq throws. The message names the cause. Like a warning, it
/// has any parameter in backticks, by its name in C++: "`lanes` must be from 1 to 65536".
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  explicit Error(const Diagnostic& diagnostic);

  virtual ErrorCode error_code() const { return ErrorCode::other; }
  /// The parameter that is wrong or that would help, such as "precision"; or nothing.
  std::string parameter() const { return diagnostic().parameter(); }
  /// The error as a value, whose text is `what()`.
  Diagnostic diagnostic() const;

 private:
  std::shared_ptr<const Diagnostic> diagnostic_;  // Copying an exception must not throw.
};

/// A message in a front end's own terms. `spell` gives those for a parameter, and for the value
/// that is suggested for it, which is empty unless the message has `name=value`.
std::string worded(std::string_view message, const SpellParameter& spell);

/// A wrong call: a parameter out of range, options that contradict each other, an unknown column.
class UsageError : public Error {
 public:
  using Error::Error;
  ErrorCode error_code() const override { return ErrorCode::usage; }
};

/// A column whose type has no rule for what it is used as.
class TypeError : public UsageError {
 public:
  using UsageError::UsageError;
  ErrorCode error_code() const override { return ErrorCode::type; }
};

/// Malformed input or a damaged sketch. For input, the message has the file and line.
class DataError : public Error {
 public:
  using Error::Error;
  ErrorCode error_code() const override { return ErrorCode::data; }
};

/// The operating system refused a read or a write.
class IoError : public Error {
 public:
  explicit IoError(const std::string& message, int code = 0) : Error(message), code_(code) {}
  ErrorCode error_code() const override { return ErrorCode::io; }
  /// The value of `errno`, or 0.
  int code() const { return code_; }

 private:
  int code_;
};

/// Two sketches that cannot be combined. Both are left as they were.
class MergeError : public Error {
 public:
  using Error::Error;
  ErrorCode error_code() const override { return ErrorCode::merge; }
};

/// The work needs more memory than it is allowed, or a counter would overflow.
class LimitError : public Error {
 public:
  using Error::Error;
  ErrorCode error_code() const override { return ErrorCode::limit; }
};

}  // namespace nuniq
