using System;

namespace Mote
{
    /// <summary>A failure, whose message names the file, the cause and the remedy.</summary>
    public sealed class MoteException : Exception
    {
        /// <summary>What went wrong.</summary>
        public MoteResult Result { get; }

        internal MoteException(MoteResult result, string message) : base(message)
        {
            Result = result;
        }
    }
}
