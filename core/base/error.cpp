#include <nuniq/error.hpp>

#include <array>

namespace nuniq {

std::string worded(std::string_view message, const SpellParameter& spell) {
  std::string out;
  for (size_t open = 0; (open = message.find('`')) != std::string_view::npos;) {
    out += message.substr(0, open);
    message.remove_prefix(open + 1);
    // Commands are in backticks too, but they have spaces.
    const size_t close = message.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_=");
    if (close == 0 || close == std::string_view::npos || message[close] != '`') {
      out += '`';
      continue;
    }
    const std::string_view name = message.substr(0, std::min(close, message.find('=')));
    out += spell(name, message.substr(0, close).substr(std::min(close, name.size() + 1)));
    message.remove_prefix(close + 1);
  }
  return out += message;
}

Error::Error(const Diagnostic& diagnostic)
    : std::runtime_error(diagnostic.text()),
      diagnostic_(std::make_shared<const Diagnostic>(diagnostic)) {}

Diagnostic Error::diagnostic() const {
  if (diagnostic_) return *diagnostic_;
  using enum DiagnosticCode;
  constexpr std::array kOfClass{other_error, usage_error, data_error, io_error,
                                merge_error, limit_error, type_error};
  return {kOfClass.at(static_cast<size_t>(error_code()) - 1), {what()}};
}

}  // namespace nuniq
