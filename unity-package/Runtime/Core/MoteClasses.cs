using Mote.Native;

namespace Mote
{
    /// <summary>A set of the class codes of a scan's points. The default value has them all.</summary>
    public struct MoteClasses
    {
        MoteClassSet missing;

        /// <summary>Every class.</summary>
        public static MoteClasses All => default(MoteClasses);

        /// <summary>No class.</summary>
        public static MoteClasses None => new MoteClasses { missing = All.ToNative() };

        /// <summary>One class.</summary>
        public static MoteClasses Only(byte code) => None.With(code);

        /// <summary>This set and one more class.</summary>
        public MoteClasses With(byte code) => Changed(code, true);

        /// <summary>This set less one class.</summary>
        public MoteClasses Without(byte code) => Changed(code, false);

        unsafe MoteClasses Changed(byte code, bool isMember)
        {
            MoteClassSet set = missing;
            uint bit = 1u << (code & 31);
            set.words[code >> 5] = isMember ? set.words[code >> 5] & ~bit : set.words[code >> 5] | bit;
            return new MoteClasses { missing = set };
        }

        internal unsafe MoteClassSet ToNative()
        {
            MoteClassSet set = missing;
            for (int i = 0; i < 8; i++)
                set.words[i] = ~set.words[i];
            return set;
        }
    }
}
