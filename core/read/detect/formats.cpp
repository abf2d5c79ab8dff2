#include "core/read/detect/formats.hpp"

#include "core/base/refusal.hpp"
#include "core/base/text.hpp"
#include "core/pattern/pattern.hpp"
#include "core/read/detect/input.hpp"

namespace nuniq {

Format format_named(std::string_view name) {
  const auto* found = std::ranges::find(kFormatNames, name);
  if (found == kFormatNames.end())
    throw UsageError(
        concat("unknown format '", name, "'; `format` is one of ", join(kFormatNames)));
  return static_cast<Format>(1 + (found - kFormatNames.begin()));
}

void check_format_options(const FormatOptions& options) {
  using enum Format;
  const bool has_fields = options.naming == FormatOptions::Naming::field_numbers;
  const bool has_pattern = !options.pattern.empty();
  const bool is_delimited = options.is_delimited();
  const auto is_one_of = [&](std::initializer_list<Format> formats) {
    return std::ranges::count(formats, options.format) > 0;
  };
  refuse_if(
      has_pattern && (is_delimited || has_fields || !options.header || !is_one_of({detect, lines})),
      "`pattern` makes the columns, so it does not go with `fields`, `delimiter`, `escape`, "
      "`format` or `header=false`");
  refuse_if(options.delimiter && !options.long_delimiter.empty(),
            "give either `delimiter` or `long_delimiter`, not both");
  refuse_if(
      options.long_delimiter.find_first_of(std::string_view("\"\r\n\0", 4)) != std::string::npos,
      "the delimiter (`delimiter`) cannot have a quote or a line break");
  refuse_if(options.escape && (*options.escape == options.delimiter || *options.escape <= ' ' ||
                               static_cast<uint8_t>(*options.escape) >= 0x80),
            "`escape` must be one ASCII character other than a blank or the delimiter");
  refuse_if(is_one_of({json, combined, w3c, zeek, alb, logfmt}) &&
                (is_delimited || !options.header || has_fields),
            "this `format` takes names with `columns`, and no `fields`, `delimiter`, `escape` or "
            "`header=false`");
  if (has_pattern) const Pattern checked(options.pattern, options.pattern_ignores_case);
  refuse_if(options.has_columns() && options.format == lines && !has_pattern,
            "`format=lines` has no columns or delimiter; use `fields` for a blank-separated field");
  refuse_if(options.has_columns() && options.naming == FormatOptions::Naming::none &&
                options.format != parquet,
            "say which column to count, with `columns` or `all_columns`");
  refuse_if(
      options.format == jsonl && (options.delimiter || !options.header || has_fields),
      "`format=jsonl` takes paths with `columns`, and no `fields`, `delimiter` or `header=false`");
  refuse_if(!options.has_columns() && !options.quotes, "`quotes=false` is for columns (`columns`)");
  refuse_if(options.delimiter &&
                std::string_view("\"\r\n").find(*options.delimiter) != std::string_view::npos,
            "the delimiter (`delimiter`) cannot be a quote or a line break");
  refuse_if(options.delimiter && static_cast<uint8_t>(*options.delimiter) >= 0x80,
            "the delimiter (`delimiter`) must be one ASCII character");
  refuse_if(options.max_record < 1 || options.max_record > size_t{1} << 30,
            "`max_record` must be from 1 byte to 1 GiB");
  check_encoding(options.encoding);
}

}  // namespace nuniq
