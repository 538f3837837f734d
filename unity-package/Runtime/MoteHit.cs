using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>A point that a ray or a query found.</summary>
    public struct MoteHit
    {
        readonly MotePoint point;

        internal MoteHit(MotePoint found)
        {
            point = found;
        }

        /// <summary>The cloud or piece that has it.</summary>
        public MoteCloud Cloud => MoteRuntime.Find(point.cloud);

        /// <summary>Names the point in its file, in whichever piece it is.</summary>
        public ulong PointId => point.id;

        /// <summary>Where it is in the world.</summary>
        public Vector3 Position => point.position.ToUnity();

        /// <summary>The surface's direction. Where the scan has none, rays and nearest points fit one.</summary>
        public Vector3 Normal => new Vector3(point.normal.x, point.normal.y, point.normal.z);

        /// <summary>Its paint, or else its own colour, in sRGB.</summary>
        public Color32 Color => new Color32(point.color.r, point.color.g, point.color.b, point.color.a);

        /// <summary>How far it is from the ray's start or the place asked about.</summary>
        public float Distance => (float)point.distance;

        /// <summary>Its return strength, or 0.</summary>
        public int Intensity => (int)point.intensity;

        /// <summary>Its class, or 0.</summary>
        public byte Classification => (byte)point.classification;

        /// <summary>Whether it was made by mending, and not measured.</summary>
        public bool IsSynthetic => point.synthetic != 0;

        /// <summary>Its first coordinate in the scan itself, at full precision.</summary>
        public double SourceX => point.source_position.x;

        /// <summary>Its second.</summary>
        public double SourceY => point.source_position.y;

        /// <summary>Its third.</summary>
        public double SourceZ => point.source_position.z;

        internal bool IsFound => point.cloud.id != 0;
    }
}
