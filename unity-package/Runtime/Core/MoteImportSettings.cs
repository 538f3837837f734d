using System;
using Mote.Native;

namespace Mote
{
    /// <summary>How a scan is read and converted.</summary>
    [Serializable]
    public sealed class MoteImportSettings
    {
        /// <summary>Unity units to one unit of the scan.</summary>
        public double scale = 1;

        /// <summary>The scan's axis that points up.</summary>
        public MoteUpAxis up = MoteUpAxis.Z;

        /// <summary>Estimates normals for points that have none.</summary>
        public bool estimateNormals;

        /// <summary>Keeps the scan's other fields, such as GPS time, for export.</summary>
        public bool keepAttributes;

        /// <summary>Stores points compactly, at some cost in time to load them. Nothing is lost.</summary>
        public bool compress;

        /// <summary>0 builds the layered octree. Above 0, points lie in leaves alone, in this many subsets.</summary>
        public int leafSubsets;

        /// <summary>The octree's deepest level, or -1 to follow the density.</summary>
        public int depth = -1;

        /// <summary>Each is "name=value", for salvage, columns, separator, decimal_mark or color_depth.</summary>
        public string[] readerOptions = new string[0];

        internal unsafe MoteImportOptions ToNative(Utf8 text)
        {
            MoteImportOptions options;
            Library.Check(Api.mote_default_import_options(&options, (uint)sizeof(MoteImportOptions)));
            options.scale = scale;
            options.up = up;
            options.normals = Library.Bool(estimateNormals);
            options.keep_attributes = Library.Bool(keepAttributes);
            options.compress = Library.Bool(compress);
            options.leaf_subsets = (uint)leafSubsets;
            options.depth = depth;
            options.reader_options = text.Add(readerOptions ?? new string[0]);
            options.reader_option_count = (uint)(readerOptions?.Length ?? 0);
            return options;
        }
    }
}
