using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>One point of an even sample, for a particle.</summary>
    public struct MoteSample
    {
        readonly MoteParticle particle;

        internal MoteSample(MoteParticle taken)
        {
            particle = taken;
        }

        /// <summary>Where it is in the world.</summary>
        public Vector3 Position => particle.position.ToUnity();

        /// <summary>The surface's direction, of length 1.</summary>
        public Vector3 Normal => new Vector3(particle.normal.x, particle.normal.y, particle.normal.z);

        /// <summary>Its own colour with its paint, in sRGB.</summary>
        public Color32 Color => new Color32(particle.color.r, particle.color.g, particle.color.b, particle.color.a);
    }
}
