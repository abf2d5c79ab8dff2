package nuniq.spark;

import java.util.Arrays;

/** A position in bytes, to read from or to write at. Bits fill each byte from its lowest. */
final class Bits {
  byte[] bytes;
  private long position;

  Bits(byte[] bytes, long position) {
    this.bytes = bytes;
    this.position = position;
  }

  /** The bytes up to the position. */
  int size() {
    return (int) (position + 7 >>> 3);
  }

  void endByte() {
    position = 8L * size();
  }

  /** The value has at most {@code count} bits, which is at most 32. */
  void write(long value, int count) {
    reserve(8);
    int at = (int) (position >>> 3);
    for (long rest = value << (position & 7); rest != 0; rest >>>= 8) bytes[at++] |= (byte) rest;
    position += count;
  }

  long read(int count) {
    int first = (int) (position >>> 3);
    long skipped = position & 7;
    position += count;
    Format.expect(size() <= bytes.length, "it ends too early");
    long value = 0;
    for (int at = size() - 1; at >= first; --at) value = value << 8 | bytes[at] & 0xff;
    return value >>> skipped & (1L << count) - 1;
  }

  void writeUnary(int zeros) {
    position += zeros;
    write(1, 1);
  }

  long readUnary() {
    long zeros = 0;
    while (read(1) == 0) ++zeros;
    return zeros;
  }

  void writeVarint(long value) {
    long rest = value;
    for (; rest >>> 7 != 0; rest >>>= 7) write(rest & 0x7f | 0x80, 8);
    write(rest, 8);
  }

  long readVarint() {
    long value = 0;
    for (int shift = 0;; shift += 7) {
      long next = read(8);
      Format.expect((shift < 63 || next == 1) && (shift == 0 || next != 0), "it is badly coded");
      value |= (next & 0x7f) << shift;
      if (next < 0x80) return value;
    }
  }

  /** Four values in every three bytes, from the start of a byte. */
  void writeSixBits(byte[] values) {
    reserve(values.length / 4 * 3 + 16);
    byte[] out = bytes;
    for (int i = 0, at = size(); i < values.length; i += 4, at += 3) {
      out[at] = (byte) (values[i] | values[i + 1] << 6);
      out[at + 1] = (byte) (values[i + 1] >> 2 | values[i + 2] << 4);
      out[at + 2] = (byte) (values[i + 2] >> 4 | values[i + 3] << 2);
    }
    position += 6L * values.length;
  }

  /** Returns the largest. */
  int readSixBits(byte[] values) {
    byte[] in = bytes;
    for (int i = 0, at = size(); i < values.length; i += 4, at += 3) {
      int four = in[at] & 0xff | (in[at + 1] & 0xff) << 8 | (in[at + 2] & 0xff) << 16;
      values[i] = (byte) (four & 63);
      values[i + 1] = (byte) (four >> 6 & 63);
      values[i + 2] = (byte) (four >> 12 & 63);
      values[i + 3] = (byte) (four >> 18);
    }
    position += 6L * values.length;
    int largest = 0;
    for (byte value : values) largest = Math.max(largest, value);
    return largest;
  }

  private void reserve(int more) {
    if (size() + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(size() + more, 2 * bytes.length));
    }
  }
}
