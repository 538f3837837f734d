namespace Mote.Native
{
    /// <summary>Applies the library's transforms in doubles, which a scan's own coordinates need.</summary>
    internal static class Affine
    {
        public static MoteVec3 Apply(this MoteTransform t, MoteVec3 v) => new MoteVec3
        {
            x = t.x_axis.x * v.x + t.y_axis.x * v.y + t.z_axis.x * v.z + t.origin.x,
            y = t.x_axis.y * v.x + t.y_axis.y * v.y + t.z_axis.y * v.z + t.origin.y,
            z = t.x_axis.z * v.x + t.y_axis.z * v.y + t.z_axis.z * v.z + t.origin.z,
        };

        /// <summary>By Cramer's rule. The library holds no transform that flattens space.</summary>
        public static MoteVec3 ApplyInverse(this MoteTransform t, MoteVec3 v)
        {
            var offset = new MoteVec3 { x = v.x - t.origin.x, y = v.y - t.origin.y, z = v.z - t.origin.z };
            double whole = Determinant(t.x_axis, t.y_axis, t.z_axis);
            return new MoteVec3
            {
                x = Determinant(offset, t.y_axis, t.z_axis) / whole,
                y = Determinant(t.x_axis, offset, t.z_axis) / whole,
                z = Determinant(t.x_axis, t.y_axis, offset) / whole,
            };
        }

        static double Determinant(MoteVec3 a, MoteVec3 b, MoteVec3 c) =>
            a.x * (b.y * c.z - b.z * c.y) + a.y * (b.z * c.x - b.x * c.z) + a.z * (b.x * c.y - b.y * c.x);
    }
}
