using System;
using System.Collections.Generic;
using System.Runtime.InteropServices;
using Mote.Native;

namespace Mote.Tests
{
    /// <summary>What the package's HLSL made of one point.</summary>
    sealed class Sprite
    {
        /// <summary>In the world: four for a quad, or three for a caster.</summary>
        public MoteVec3[] Corners;
        public MoteVec3 Color;

        public bool IsDrawn => !Corners[0].Equals(Corners[1]);
    }

    /// <summary>Stands in for Unity: keeps the sheets, and runs the vertex functions of each draw on Vulkan.</summary>
    sealed unsafe class ProbingHost : ISpriteHost
    {
        const int PointsKernel = 61, CastersKernel = 62, Constants = 250, Sheet = 251, Palette = 252, Results = 253;
        const int GroupSize = 64;

        public readonly Dictionary<ulong, float[]> Sheets = new Dictionary<ulong, float[]>();
        /// <summary>While it is null, nothing is run.</summary>
        public List<Sprite> Sprites;
        /// <summary>The camera, or for casters the light.</summary>
        public MoteView Eye;

        readonly VulkanExecutor executor;
        MoteSpriteCloud cloud;

        public ProbingHost(VulkanExecutor vulkan)
        {
            executor = vulkan;
            executor.Load(PointsKernel, "sprite_probe");
            executor.Load(CastersKernel, "caster_probe");
        }

        public void MakeSheet(MoteSheet sheet) => Sheets.Add(sheet.id, Floats(sheet.texels, sheet.width * sheet.height));

        public void FreeSheet(ulong id) => Check.That(Sheets.Remove(id));

        public void BeginCloud(MoteSpriteCloud begun, MoteSpritePurpose purpose) => cloud = begun;

        public void Draw(MoteSpriteDraw draw, MoteSpritePurpose purpose)
        {
            Check.That(Sheets.ContainsKey(draw.sheet));
            if (Sprites == null)
                return;
            int corners = purpose == MoteSpritePurpose.Points ? 4 : 3;
            int groups = (corners * (int)draw.points + GroupSize - 1) / GroupSize;
            Fill(Constants, ConstantsOf(draw));
            Fill(Sheet, Sheets[draw.sheet]);
            Fill(Palette, cloud.palette != 0 ? Sheets[cloud.palette] : new float[4]);
            executor.Create(Results, 24 * GroupSize * groups);
            int[] bindings = { Constants, Sheet, Palette, Sheet, Results, Results, Results, Results };
            executor.Dispatch(corners == 4 ? PointsKernel : CastersKernel, bindings, new int[4], groups, 1, 1);
            var result = (float*)VulkanExecutor.Bytes(Results);
            for (int point = 0; point < draw.points; point++)
            {
                var sprite = new Sprite { Corners = new MoteVec3[corners], Color = Yard.V(result[3], result[4], result[5]) };
                for (int corner = 0; corner < corners; corner++, result += 6)
                    sprite.Corners[corner] = Yard.V(result[0], result[1], result[2]);
                Check.That(Array.TrueForAll(sprite.Corners, corner => Holds(draw.bounds, corner)), "A vertex is outside its draw's bounds.");
                Sprites.Add(sprite);
            }
        }

        static bool Holds(MoteBounds box, MoteVec3 at) =>
            at.x >= box.min.x && at.y >= box.min.y && at.z >= box.min.z && at.x <= box.max.x && at.y <= box.max.y && at.z <= box.max.z;

        static float[] Floats(float* first, uint rows)
        {
            var floats = new float[4 * rows];
            Marshal.Copy((IntPtr)first, floats, 0, floats.Length);
            return floats;
        }

        static IEnumerable<float> Matrix(MoteTransform transform)
        {
            MoteVec3[] columns = { transform.x_axis, transform.y_axis, transform.z_axis, transform.origin };
            for (int i = 0; i < 4; i++)
            {
                foreach (double value in new[] { columns[i].x, columns[i].y, columns[i].z, i / 3 })
                    yield return (float)value;
            }
        }

        /// <summary>For a transform whose axes have a length of 1 and stand at right angles.</summary>
        static MoteTransform Inverse(MoteTransform t)
        {
            Func<MoteVec3, MoteVec3> turn = v => Yard.V(Dot(t.x_axis, v), Dot(t.y_axis, v), Dot(t.z_axis, v));
            return new MoteTransform
            {
                x_axis = turn(Yard.V(1, 0, 0)),
                y_axis = turn(Yard.V(0, 1, 0)),
                z_axis = turn(Yard.V(0, 0, 1)),
                origin = turn(Yard.V(-t.origin.x, -t.origin.y, -t.origin.z)),
            };
        }

        static double Dot(MoteVec3 a, MoteVec3 b) => a.x * b.x + a.y * b.y + a.z * b.z;

        /// <summary>As SpriteProbe.hlsl declares them.</summary>
        float[] ConstantsOf(MoteSpriteDraw draw)
        {
            MoteView eye = Eye;
            var values = new List<float>(Floats(draw.rows, draw.row_count));
            values.AddRange(Floats(cloud.rows, cloud.row_count));
            values.AddRange(Floats(cloud.effect_rows, cloud.effect_row_count));
            values.AddRange(Matrix(draw.transform));
            values.AddRange(Matrix(Inverse(eye.camera)));
            values.AddRange(Matrix(eye.camera));
            for (int i = 0; i < 16; i++)
                values.Add((float)eye.projection[i]);
            values.AddRange(new float[] { eye.height, 0, 0, 0 });
            return values.ToArray();
        }

        void Fill(int buffer, float[] values)
        {
            executor.Create(buffer, 4 * values.Length);
            Marshal.Copy(values, 0, (IntPtr)VulkanExecutor.Bytes(buffer), values.Length);
        }
    }
}
