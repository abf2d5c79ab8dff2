package nuniq.spark;

import java.util.Arrays;

/** The bytes of a single {@code hll}, as docs/format.md has them. */
final class Format {
  private static final byte[] MAGIC = {(byte) 0x89, 'N', 'U', 'Q'};
  private static final int VERSION = 1;
  private static final int KIND_HLL = 1;
  private static final int HASH_XXH3 = 1;
  private static final int KNOWN_TRAITS = 63;
  private static final int CHECKSUM_BYTES = 4;

  private Format() {}

  static byte[] write(Hll sketch) {
    sketch.compact();
    Bits out = new Bits(new byte[64], 0);
    for (byte each : MAGIC) out.write(each & 0xff, 8);
    for (int each : new int[] {VERSION, KIND_HLL, sketch.traits, HASH_XXH3}) out.write(each, 8);
    out.writeVarint(sketch.seed);
    out.write(sketch.precision, 8);
    out.write(sketch.registers == null ? 0 : 1, 8);
    if (sketch.registers == null) {
      writeTokens(sketch.sortedTokens(), out);
    } else {
      out.writeSixBits(sketch.registers);
    }
    out.write(checksum(out.bytes, out.size()), 32);
    return Arrays.copyOf(out.bytes, out.size());
  }

  /**
   * A state has one spelling, so bytes are sound exactly if their sketch is written as they are.
   */
  static Hll read(byte[] bytes) {
    Hll sketch = readTrusted(bytes);
    // Registers that are in range have only one spelling anyway.
    expect(sketch.registers != null || Arrays.equals(write(sketch), bytes), "it is badly coded");
    return sketch;
  }

  /** For bytes that {@link #write} gave. */
  static Hll readTrusted(byte[] bytes) {
    if (!Arrays.equals(bytes, 0, Math.min(bytes.length, 4), MAGIC, 0, 4)) {
      throw new IllegalArgumentException(
          "nuniq: this is not a sketch that Spark can read: it does not begin as an hll does");
    }
    int end = bytes.length - CHECKSUM_BYTES;
    expect(end > MAGIC.length, "it ends too early");
    Bits in = new Bits(bytes, 8L * MAGIC.length);
    if (in.read(8) > VERSION) {
      throw new IllegalArgumentException("nuniq: the sketch has a newer format; upgrade nuniq");
    }
    expect(bytes[MAGIC.length] == VERSION
            && new Bits(bytes, 8L * end).read(32) == checksum(bytes, end),
        "its checksum does not match, so it was cut short or changed");
    if (in.read(8) != KIND_HLL) {
      throw new IllegalArgumentException(
          "nuniq: Spark reads only single sketches of the kind hll; the command and Python read"
          + " every kind, and sketches under labels");
    }
    int traits = (int) in.read(8);
    expect(traits <= KNOWN_TRAITS && in.read(8) == HASH_XXH3, "its keys or its hash are unknown");
    long seed = in.readVarint();
    int precision = (int) in.read(8);
    expect(precision >= Hll.MIN_PRECISION && precision <= Hll.MAX_PRECISION, "its size is wrong");
    Hll sketch = new Hll(precision, seed);
    sketch.traits = traits;
    long form = in.read(8);
    expect(form <= 1, "it is neither sparse nor dense");
    if (form == 0) {
      readTokens(in, sketch);
    } else {
      expect(end - in.size() == 3 << precision >> 2, "it has the wrong length");
      sketch.makeDense();
      expect(in.readSixBits(sketch.registers) <= 65 - precision, "a register is too large");
    }
    return sketch;
  }

  static void expect(boolean holds, String what) {
    if (!holds) throw new IllegalArgumentException("nuniq: the sketch is damaged: " + what);
  }

  private static long checksum(byte[] bytes, int size) {
    return Keys.XXH3.hashBytesToLong(bytes, 0, size) & 0xffffffffL;
  }

  private static void writeTokens(int[] tokens, Bits out) {
    out.writeVarint(tokens.length);
    if (tokens.length == 0) return;
    int last = tokens[tokens.length - 1] >>> Hll.RANK_BITS;
    int lowBits = 32 - Integer.numberOfLeadingZeros(last / tokens.length / 2);
    out.write(lowBits, 8);
    int previous = 0;
    for (int token : tokens) {
      int difference = (token >>> Hll.RANK_BITS) - previous;
      out.writeUnary(difference >>> lowBits);
      out.write(difference & (1 << lowBits) - 1, lowBits);
      previous += difference;
    }
    out.endByte();
    for (int token : tokens) out.writeUnary((token & Hll.RANK_MASK) - 1);
    out.endByte();
  }

  private static void readTokens(Bits in, Hll sketch) {
    long count = in.readVarint();
    expect(count >= 0 && count <= sketch.tokenLimit() && count / 8 <= in.bytes.length,
        "a list is too long");
    if (count == 0) return;
    int lowBits = (int) in.read(8);
    expect(lowBits <= Hll.TOKEN_PRECISION, "a list is badly coded");
    int[] indices = new int[(int) count];
    long index = 0;
    for (int i = 0; i < indices.length; ++i) {
      index += in.readUnary() << lowBits | in.read(lowBits);
      expect(index < 1 << Hll.TOKEN_PRECISION, "a value is out of range");
      indices[i] = (int) index;
    }
    in.endByte();
    for (int each : indices) {
      long rank = in.readUnary() + 1;
      expect(rank <= 65 - Hll.TOKEN_PRECISION, "a rank is too large");
      sketch.add(Hll.hashFor(each, (int) rank, Hll.TOKEN_PRECISION));
    }
  }
}
