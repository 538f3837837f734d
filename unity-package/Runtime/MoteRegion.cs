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
        bool isOrthographic, takesHidden;

        /// <summary>A lasso's, or null.</summary>
        internal MoteVec3[] Corners { get; private set; }

        internal bool TakesSearch => kind > MoteRegionKind.Everything;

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

        /// <summary>
        /// The object at a place: off its floor, table or wall, and apart from its neighbours. It is searched
        /// for each time that it is used, by Edit, EditUncounted, Cut, Copy or Shatter.
        /// </summary>
        public static MoteRegion Object(Vector3 position) => new MoteRegion { kind = MoteRegionKind.Object, center = position };

        /// <summary>What a camera now sees within a polygon in screen pixels, or also what lies behind that. The same calls take it.</summary>
        public static MoteRegion Lasso(Camera camera, Vector2[] polygon, bool takesHidden = false)
        {
            // Single precision is too coarse for places on the near plane, so they are found further out.
            const float Depth = 10;
            MoteVec3 eye = camera.transform.position.ToNative();
            float depth = camera.orthographic ? camera.nearClipPlane : Depth;
            double share = camera.nearClipPlane / Depth;
            var corners = new MoteVec3[polygon.Length];
            for (int i = 0; i < corners.Length; i++)
            {
                MoteVec3 seen = camera.ScreenToWorldPoint(new Vector3(polygon[i].x, polygon[i].y, depth)).ToNative();
                corners[i] = camera.orthographic ? seen : Between(eye, seen, share);
            }
            return new MoteRegion
            {
                kind = MoteRegionKind.Lasso,
                center = camera.transform.position,
                rotation = camera.transform.rotation,
                Corners = corners,
                isOrthographic = camera.orthographic,
                takesHidden = takesHidden,
            };
        }

        internal static MoteRegion Near(MoteRegionKind kind, float distance) => new MoteRegion { kind = kind, radius = distance };

        static MoteVec3 Between(MoteVec3 from, MoteVec3 to, double share) =>
            new MoteVec3 { x = from.x + (to.x - from.x) * share, y = from.y + (to.y - from.y) * share, z = from.z + (to.z - from.z) * share };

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
            native.orthographic = isOrthographic ? 1u : 0u;
            native.takes_hidden = takesHidden ? 1u : 0u;
            return native;
        }
    }
}
