using System;

namespace Mote.Native
{
    /// <summary>The library's calls for effects, and what their results ask of a camera.</summary>
    internal static unsafe class Effects
    {
        /// <summary>Sample a gradient this often to lose nothing.</summary>
        public const int RampSteps = 256;

        const int MostTags = 254;

        /// <summary>The room that the tags of one picture take in `_MoteTags`.</summary>
        public static readonly int TagWords = MostTags * sizeof(MoteTag) / sizeof(int);

        public static MoteEffects Default()
        {
            MoteEffects value;
            Library.Check(Api.mote_default_effects(&value, (uint)sizeof(MoteEffects)));
            return value;
        }

        public static MoteEffects Of(MoteCloudHandle cloud)
        {
            MoteEffects value;
            Library.Check(Api.mote_cloud_get_effects(cloud, &value, (uint)sizeof(MoteEffects)));
            return value;
        }

        public static void Set(MoteCloudHandle cloud, MoteEffects effects) => Library.Check(Api.mote_cloud_set_effects(cloud, &effects));

        /// <summary>With no colours, the usual ones come back.</summary>
        public static void SetRamp(MoteCloudHandle cloud, MoteColor[] colors)
        {
            fixed (MoteColor* first = colors)
                Library.Check(Api.mote_cloud_set_ramp(cloud, first, (uint)colors.Length));
        }

        /// <summary>A ramp that gives each class exactly its colour, over the range from 0 to 255. Classes beyond the list are grey.</summary>
        public static MoteColor[] RampOfClasses(MoteColor[] colors)
        {
            var ramp = new MoteColor[RampSteps];
            for (int code = 0; code < ramp.Length; code++)
                ramp[code] = code < colors.Length ? colors[code] : new MoteColor { r = 128, g = 128, b = 128, a = 255 };
            return ramp;
        }

        public static void Advance(World world, double seconds) => Library.Check(Api.mote_world_advance_effects(world.Handle, seconds));

        /// <summary>Writes the tags of a view's last frame, and returns how many words they take.</summary>
        public static int ReadTags(MoteRendererHandle renderer, ulong viewId, int[] words)
        {
            uint count, capacity = (uint)(words.Length * sizeof(int) / sizeof(MoteTag));
            fixed (int* first = words)
                Library.Check(Api.mote_renderer_get_tags(renderer, viewId, (MoteTag*)first, (uint)sizeof(MoteTag), capacity, &count));
            return (int)Math.Min(count, capacity) * sizeof(MoteTag) / sizeof(int);
        }

        /// <summary>Lowers a view's resolution until its picture has no more than this many pixels.</summary>
        public static void Fit(ref MoteView view, long pixels)
        {
            double scale = Math.Sqrt(pixels / ((double)view.width * view.height * view.eyes));
            if (scale >= 1)
                return;
            view.width = (uint)Math.Max(view.width * scale, 1);
            view.height = (uint)Math.Max(view.height * scale, 1);
        }

        /// <summary>The work of two pictures of one camera.</summary>
        public static MoteFrameStats Sum(MoteFrameStats total, MoteFrameStats more)
        {
            more.points_drawn += total.points_drawn;
            more.points_hidden += total.points_hidden;
            more.nodes_drawn += total.nodes_drawn;
            more.draw_calls += total.draw_calls;
            more.uploaded_bytes += total.uploaded_bytes;
            more.deposits += total.deposits;
            more.gpu_ms += total.gpu_ms;
            more.settled = Math.Min(more.settled, total.settled);
            more.refined = Math.Min(more.refined, total.refined);
            return more;
        }
    }
}
