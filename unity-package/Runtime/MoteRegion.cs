using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>Some points of a cloud, by their place in the world and their class.</summary>
    public struct MoteRegion
    {
        MoteRegionKind kind;
        Vector3 center, end, size;
        Quaternion rotation;
        float radius;
        MoteClasses classes;

        /// <summary>The selected points.</summary>
        public static MoteRegion Selection => new MoteRegion { kind = MoteRegionKind.Selection };

        /// <summary>Every point.</summary>
        public static MoteRegion Everything => new MoteRegion { kind = MoteRegionKind.Everything };

        /// <summary>A ball.</summary>
        public static MoteRegion Sphere(Vector3 center, float radius) =>
            new MoteRegion { kind = MoteRegionKind.Sphere, center = center, radius = radius };

        /// <summary>All that a ball covers as it moves in a straight line.</summary>
        public static MoteRegion Capsule(Vector3 from, Vector3 to, float radius) =>
            new MoteRegion { kind = MoteRegionKind.Capsule, center = from, end = to, radius = radius };

        /// <summary>An axis-aligned box.</summary>
        public static MoteRegion Box(Bounds box) => Box(box.center, box.size, Quaternion.identity);

        /// <summary>A turned box.</summary>
        public static MoteRegion Box(Vector3 center, Vector3 size, Quaternion rotation) =>
            new MoteRegion { kind = MoteRegionKind.Box, center = center, size = size, rotation = rotation };

        /// <summary>The same place, with the points of other classes left out.</summary>
        public MoteRegion OfClasses(MoteClasses only)
        {
            MoteRegion region = this;
            region.classes = only;
            return region;
        }

        internal MoteRegionStruct ToNative()
        {
            MoteRegionStruct native = Defaults.Region();
            native.kind = kind;
            native.center = center.ToNative();
            native.end = end.ToNative();
            native.radius = radius;
            native.half_size = (size / 2).ToNative();
            native.x_axis = (rotation * Vector3.right).ToNative();
            native.y_axis = (rotation * Vector3.up).ToNative();
            native.z_axis = (rotation * Vector3.forward).ToNative();
            native.classes = classes.ToNative();
            return native;
        }
    }
}
