using System;
using System.Collections.Generic;
using UnityEngine;

namespace Mote
{
    /// <summary>What a piece takes from the cloud that it came from, and what a saved game keeps of it.</summary>
    [Serializable]
    internal sealed class SavedLook
    {
        const string Ours = "unity:";

        // Saved games hold these names.
        public bool isActive, isEnabled, lit, cullByNormal, showStrays;
        public int layer;
        public float pointSize = 1;
        public MoteColorBy colorBy;
        public MoteShadowMode shadowMode;
        public List<byte> hiddenClasses = new List<byte>();

        /// <summary>Null for a label that Unity did not write, or that is damaged.</summary>
        public static SavedLook Read(string data)
        {
            try
            {
                return data.StartsWith(Ours, StringComparison.Ordinal) ? JsonUtility.FromJson<SavedLook>(data.Substring(Ours.Length)) : null;
            }
            catch (ArgumentException)
            {
                return null;
            }
        }

        public string Write() => Ours + JsonUtility.ToJson(this);
    }
}
