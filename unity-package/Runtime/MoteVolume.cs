using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>Some points of a cloud, by their place in the world and their class.</summary>
    public struct MoteVolume
    {
        MoteShapeKind kind;
        Vector3 center, end, size;
        Quaternion rotation;
        float radius;
        MoteClasses classes;

        /// <summary>The selected points.</summary>
        public static MoteVolume Selection => new MoteVolume { kind = MoteShapeKind.Selection };

        /// <summary>Every point.</summary>
        public static MoteVolume Everything => new MoteVolume { kind = MoteShapeKind.Everything };

        /// <summary>A ball.</summary>
        public static MoteVolume Sphere(Vector3 center, float radius) =>
            new MoteVolume { kind = MoteShapeKind.Sphere, center = center, radius = radius };

        /// <summary>All that a ball covers as it moves in a straight line.</summary>
        public static MoteVolume Capsule(Vector3 from, Vector3 to, float radius) =>
            new MoteVolume { kind = MoteShapeKind.Capsule, center = from, end = to, radius = radius };

        /// <summary>An axis-aligned box.</summary>
        public static MoteVolume Box(Bounds box) => Box(box.center, box.size, Quaternion.identity);

        /// <summary>A turned box.</summary>
        public static MoteVolume Box(Vector3 center, Vector3 size, Quaternion rotation) =>
            new MoteVolume { kind = MoteShapeKind.Box, center = center, size = size, rotation = rotation };

        /// <summary>The same place, with the points of other classes left out.</summary>
        public MoteVolume OfClasses(MoteClasses only)
        {
            MoteVolume volume = this;
            volume.classes = only;
            return volume;
        }

        internal MoteShape ToNative()
        {
            MoteShape shape = Defaults.Shape();
            shape.kind = kind;
            shape.center = center.ToNative();
            shape.end = end.ToNative();
            shape.radius = radius;
            shape.half_size = (size / 2).ToNative();
            shape.x_axis = (rotation * Vector3.right).ToNative();
            shape.y_axis = (rotation * Vector3.up).ToNative();
            shape.z_axis = (rotation * Vector3.forward).ToNative();
            shape.classes = classes.ToNative();
            return shape;
        }
    }
}
