namespace Mote.Native
{
    /// <summary>Fills `_MoteView`, by which MotePicture.hlsl puts a picture back into the scene.</summary>
    internal static unsafe class CompositeRows
    {
        /// <summary>A camera has a picture for each group of clouds that it sees.</summary>
        public const int MostPictures = 16;
        public const int Count = 12 + MostPictures;

        /// <summary>Writes four floats for each row, less the rectangles of pictures after the first.</summary>
        public static void Fill(float* rows, MoteView view, MoteFrame frame, MoteVec3 rightEye, int samples)
        {
            for (int column = 0; column < 4; column++)
            {
                for (int row = 0; row < 3; row++)
                {
                    // The projection's rows for x, y and w.
                    int element = 4 * column + (row == 2 ? 3 : row);
                    rows[4 * row + column] = (float)view.projection[element];
                    rows[4 * (3 + row) + column] = (float)view.right_projection[element];
                    rows[4 * (6 + row) + column] = (float)((double*)&view.camera)[3 * column + row];
                }
            }
            // The quad stands far away, so that rounding its place turns it least.
            Set(rows + 4 * 9, view.width, view.height, view.eyes, (view.near_plane + view.far_plane) / 2);
            Set(rows + 4 * 10, rightEye.x, rightEye.y, rightEye.z, 0);
            Set(rows + 4 * 11, view.id, System.Math.Max(samples, 1), 0, 0);
            SetRectangle(rows, 0, frame);
        }

        public static void SetRectangle(float* rows, int picture, MoteFrame frame) =>
            Set(rows + 4 * (12 + picture), frame.x, frame.y, frame.x + frame.width, frame.y + frame.height);

        static void Set(float* row, double x, double y, double z, double w)
        {
            row[0] = (float)x;
            row[1] = (float)y;
            row[2] = (float)z;
            row[3] = (float)w;
        }
    }
}
