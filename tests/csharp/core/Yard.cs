using System;
using System.IO;
using System.Linq;
using Mote.Native;

namespace Mote.Tests
{
    /// <summary>Ground 4 units square with a point every 0.02, and a roof 1 unit square above its middle. In Unity's axes.</summary>
    static class Yard
    {
        public const int GroundPoints = 200 * 200, RoofPoints = 50 * 50, RoofClass = 6;

        public static MoteVec3 V(double x, double y, double z) => new MoteVec3 { x = x, y = y, z = z };

        public static MoteTransform At(double x, double y, double z) =>
            new MoteTransform { x_axis = V(1, 0, 0), y_axis = V(0, 1, 0), z_axis = V(0, 0, 1), origin = V(x, y, z) };

        /// <summary>The ground is at y = 0. Its red rises with the scan's x, and its green with the scan's y.</summary>
        public static Cloud Open(World world)
        {
            string scan = Program.InScratch("Hof-ü-庭.txt");
            File.WriteAllLines(scan, Enumerable.Range(0, GroundPoints + RoofPoints).Select(Line));
            var options = new MoteImportOptions { readerOptions = new[] { "columns=x,y,z,r,g,b,classification" } };
            Cloud cloud = world.Open(MoteJob.Prepare(scan, Program.InScratch("cache"), options).Wait().OutputPath);
            Check.That(cloud.TrySetTransform(At(0, 0.5, 0)));
            return cloud;
        }

        public static MoteRegionStruct Sphere(MoteVec3 center, double radius)
        {
            MoteRegionStruct region = Defaults.Region();
            region.center = center;
            region.radius = radius;
            return region;
        }

        public static MoteBrush Brush(MoteAction action)
        {
            MoteBrush brush = Defaults.Brush();
            brush.action = action;
            return brush;
        }

        /// <summary>As Unity gives a camera: its view space is mirrored. A second eye stands 0.5 to the right.</summary>
        public static unsafe MoteView LookingDown(double height, uint eyes)
        {
            MoteView view = Defaults.View();
            view.id = 5;
            view.width = 320;
            view.height = 240;
            view.eyes = eyes;
            view.far_plane = 1000;
            view.camera = new MoteTransform { x_axis = V(1, 0, 0), y_axis = V(0, 0.6, 0.8), z_axis = V(0, 0.8, -0.6), origin = V(0, 0.8 * height, -0.6 * height) };
            Library.Check(Api.mote_view_set_perspective(&view, Math.PI / 3));
            for (int i = 0; i < 16; i++)
                view.right_projection[i] = view.projection[i];
            view.right_projection[12] -= 0.5 * view.projection[0];
            // A headset's frustums are lopsided.
            view.right_projection[8] += 0.1;
            return view;
        }

        static string Line(int index)
        {
            int roof = index / GroundPoints, side = roof == 1 ? 50 : 200, i = index % GroundPoints;
            double x = (i % side - side / 2 + 0.5) * 0.02, y = (i / side - side / 2 + 0.5) * 0.02;
            return FormattableString.Invariant($"{500000 + x:F2} {4000000 + y:F2} {roof} {128 + 60 * x:F0} {128 + 60 * y:F0} {255 * roof} {(roof == 1 ? RoofClass : 2)}");
        }
    }
}
