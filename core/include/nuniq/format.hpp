#pragma once

namespace nuniq {

enum class Format {
  detect,
  lines,
  csv,
  tsv,
  jsonl,
  parquet,
  json,
  combined,
  w3c,
  zeek,
  alb,
  logfmt
};

}  // namespace nuniq
