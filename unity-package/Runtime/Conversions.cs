using Mote.Native;
using UnityEngine;

namespace Mote
{
    /// <summary>Between Unity's values and the library's. Both have Unity's axes.</summary>
    internal static class Conversions
    {
        public static MoteVec3 ToNative(this Vector3 v) => new MoteVec3 { x = v.x, y = v.y, z = v.z };

        public static MoteColor ToNative(this Color32 c) => new MoteColor { r = c.r, g = c.g, b = c.b, a = c.a };

        public static MoteTransform ToNative(this Matrix4x4 m) => new MoteTransform
        {
            x_axis = Column(m, 0),
            y_axis = Column(m, 1),
            z_axis = Column(m, 2),
            origin = Column(m, 3),
        };

        public static Vector3 ToUnity(this MoteVec3 v) => new Vector3((float)v.x, (float)v.y, (float)v.z);

        public static Bounds ToUnity(this MoteBounds box)
        {
            Vector3 min = box.min.ToUnity(), max = box.max.ToUnity();
            return new Bounds((min + max) / 2, max - min);
        }

        public static Matrix4x4 ToUnity(this MoteTransform t) =>
            new Matrix4x4(Column(t.x_axis, 0), Column(t.y_axis, 0), Column(t.z_axis, 0), Column(t.origin, 1));

        /// <summary>Gives an object this transform to the world, as nearly as Unity can.</summary>
        public static void Place(this Transform target, Matrix4x4 inWorld)
        {
            Matrix4x4 local = target.parent != null ? target.parent.worldToLocalMatrix * inWorld : inWorld;
            target.localPosition = local.MultiplyPoint3x4(Vector3.zero);
            target.localRotation = local.rotation;
            target.localScale = local.lossyScale;
        }

        /// <summary>The axis-aligned box that holds a transformed one.</summary>
        public static Bounds Transformed(this Bounds box, Matrix4x4 m)
        {
            Vector3 size = Vector3.zero;
            for (int row = 0; row < 3; row++)
            {
                for (int column = 0; column < 3; column++)
                    size[row] += Mathf.Abs(m[row, column]) * box.size[column];
            }
            return new Bounds(m.MultiplyPoint3x4(box.center), size);
        }

        static MoteVec3 Column(Matrix4x4 m, int i) => new MoteVec3 { x = m[0, i], y = m[1, i], z = m[2, i] };

        static Vector4 Column(MoteVec3 v, float w) => new Vector4((float)v.x, (float)v.y, (float)v.z, w);
    }
}
